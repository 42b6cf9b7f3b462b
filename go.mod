module github.com/softty/softty

go 1.26.8
