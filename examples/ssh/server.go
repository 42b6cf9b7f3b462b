package main

import (
	"bytes"
	"context"
	"errors"
	"log"
	"net"
	"sync"
	"time"

	"golang.org/x/crypto/ssh"
)

// Each session's memory is bounded, by the terminal's queues and SSH's window,
// so these two bound the server's.
const (
	maxConnections = 64
	maxSessions    = 8 // on one connection
)

type server struct {
	config *ssh.ServerConfig
	// patience is how long a client has to log in, or to answer a keepalive.
	patience time.Duration
}

func newServer(hostKey ssh.Signer, authorized []ssh.PublicKey) *server {
	config := &ssh.ServerConfig{
		PublicKeyCallback: func(_ ssh.ConnMetadata, key ssh.PublicKey) (*ssh.Permissions, error) {
			for _, k := range authorized {
				if bytes.Equal(k.Marshal(), key.Marshal()) {
					return &ssh.Permissions{}, nil
				}
			}
			return nil, errors.New("the key is not authorized")
		},
	}
	config.AddHostKey(hostKey)
	return &server{config: config, patience: time.Minute}
}

// serve accepts clients until ctx ends. It returns when all their sessions have.
func (s *server) serve(ctx context.Context, listener net.Listener) error {
	var connections sync.WaitGroup
	defer connections.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	slots := make(chan struct{}, maxConnections)
	for {
		conn, err := listener.Accept()
		if err != nil {
			if ctx.Err() != nil {
				return nil
			}
			return err
		}
		select {
		case slots <- struct{}{}:
			connections.Go(func() {
				s.serveConn(ctx, conn)
				<-slots
			})
		default:
			log.Printf("%s: refused: too many connections", conn.RemoteAddr())
			_ = conn.Close()
		}
	}
}

func (s *server) serveConn(ctx context.Context, conn net.Conn) {
	var tasks sync.WaitGroup
	defer tasks.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(ctx, func() { _ = conn.Close() })

	_ = conn.SetDeadline(time.Now().Add(s.patience)) // if it is closed, the handshake says so
	client, channels, requests, err := ssh.NewServerConn(conn, s.config)
	if err != nil {
		log.Printf("%s: %v", conn.RemoteAddr(), err)
		return
	}
	tasks.Go(func() { ssh.DiscardRequests(requests) })
	tasks.Go(func() { s.keepAlive(ctx, conn, client) })
	slots := make(chan struct{}, maxSessions)
	for offer := range channels {
		if offer.ChannelType() != "session" {
			_ = offer.Reject(ssh.UnknownChannelType, "this server has only sessions")
			continue
		}
		select {
		case slots <- struct{}{}:
			tasks.Go(func() {
				serveSession(offer)
				<-slots
			})
		default:
			_ = offer.Reject(ssh.ResourceShortage, "too many sessions")
		}
	}
}

// keepAlive puts off the connection's deadline for as long as the client answers.
// A client that vanishes without closing thus fails every read and write.
func (s *server) keepAlive(ctx context.Context, conn net.Conn, client ssh.Conn) {
	for conn.SetDeadline(time.Now().Add(s.patience*3/2)) == nil {
		select {
		case <-ctx.Done():
			return
		case <-time.After(s.patience / 2):
		}
		if _, _, err := client.SendRequest("keepalive@openssh.com", true, nil); err != nil {
			return
		}
	}
}
