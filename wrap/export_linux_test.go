package wrap

var IsWaitedFor = isWaitedFor
