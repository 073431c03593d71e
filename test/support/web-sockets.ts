import { WebSocketServer } from 'ws';

/** Adds WebSockets to a server from `startStandIn`. */
export function withSockets(server, onSocket) {
  const sockets = new WebSocketServer({ server: server.http }).on('connection', (socket, request) => {
    socket.on('error', () => {});
    onSocket(socket, new URL(request.url, server.url));
  });
  const drop = () => {
    for (const socket of sockets.clients) socket.terminate();
  };
  return {
    ...server,
    socketUrl: server.url.replace('http', 'ws'),
    sockets: sockets.clients,
    listeners: () => sockets.clients.size,
    drop,
    close() {
      sockets.close();
      drop();
      return server.close();
    },
  };
}
