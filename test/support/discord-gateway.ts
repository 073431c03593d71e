import { randomUUID } from 'node:crypto';
import { withSockets } from './web-sockets.ts';

const OP = { dispatch: 0, heartbeat: 1, identify: 2, resume: 6, invalidSession: 9, hello: 10, heartbeatAck: 11 };
const MESSAGE_CONTENT = 1 << 15;

/** Discord's gateway: sessions that keep their events while the bot is away, and replay them when it resumes. */
export function withGateway(web, { token, ready }) {
  const sessions = new Map();
  const portal = { messageContentIntent: true };
  const send = (socket, frame) => socket?.send(JSON.stringify(frame));

  function dispatchTo(session, t, d) {
    session.events.push({ op: OP.dispatch, t, d, s: session.events.length + 1 });
    send(session.socket, session.events.at(-1));
  }

  function identify(socket, { intents }) {
    if (intents & MESSAGE_CONTENT && !portal.messageContentIntent) return socket.close(4014);
    const [session_id, session] = [randomUUID(), { socket, events: [] }];
    sessions.set(session_id, session);
    dispatchTo(session, 'READY', { ...ready, session_id, resume_gateway_url: `${server.socketUrl}/resume` });
  }

  function resume(socket, { session_id, seq }) {
    const session = sessions.get(session_id);
    if (!session) return send(socket, { op: OP.invalidSession, d: false });
    session.socket = socket;
    for (const event of session.events.slice(seq)) if (event.t !== 'RESUMED') send(socket, event);
    dispatchTo(session, 'RESUMED', {});
  }

  const server = withSockets(web, (socket) => {
    socket.on('message', (data) => {
      const { op, d } = JSON.parse(data);
      if (op === OP.heartbeat) send(socket, { op: OP.heartbeatAck });
      else if (d.token !== token) socket.close(4004);
      else (op === OP.identify ? identify : resume)(socket, d);
    });
    socket.on('close', (code) => {
      for (const [id, session] of sessions)
        if (session.socket === socket && [1000, 1001].includes(code)) sessions.delete(id);
    });
    send(socket, { op: OP.hello, d: { heartbeat_interval: 41_250 } });
  });

  return {
    ...server,
    /** Clear it to let every session expire. */
    sessions,
    portal,
    dispatch(t, d) {
      for (const session of sessions.values()) dispatchTo(session, t, d);
    },
  };
}
