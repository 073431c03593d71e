import { connect, type Socket } from 'node:net';
import { WarroomError } from '../../../domain/errors.ts';
import { unreachable } from '../shared/errors.ts';
import { linesOf, readFrame, requestOf, TIMEOUT_MS, type Transport } from './rpc.ts';

const DEFAULT_PORT = 7583;
const GOODBYE_MS = 2000;

async function* framesOf(socket: Socket): AsyncGenerator<ReturnType<typeof readFrame>> {
  try {
    for await (const line of linesOf(socket)) yield readFrame(line);
  } catch (error) {
    throw error instanceof WarroomError ? error : unreachable('Signal', error);
  }
}

/** For `signal-cli daemon --tcp`, which speaks JSON-RPC a line at a time. */
export function tcpTransport({ hostname, port }: URL, account: string): Transport {
  function open(method: string, params: object): Socket {
    const address = { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port) || DEFAULT_PORT };
    const socket = connect({ ...address, timeout: TIMEOUT_MS, keepAlive: true, keepAliveInitialDelay: 30_000 });
    socket.on('timeout', () => socket.destroy()).write(`${requestOf(method, { ...params, account })}\n`);
    return socket;
  }

  return {
    async call(method, params) {
      for await (const frame of framesOf(open(method, params))) if (!frame.method) return frame.result;
      throw unreachable('Signal', null);
    },
    async *receive(onOpen, signal) {
      signal.throwIfAborted();
      const socket = open('subscribeReceive', {});
      // signal-cli never sends a message twice, so close only our half, and read what is already on its way.
      const leave = (): void => void socket.end().setTimeout(GOODBYE_MS);
      signal.addEventListener('abort', leave);
      try {
        for await (const { method, params } of framesOf(socket)) {
          if (method === 'receive') yield params?.result;
          else if (!method && !signal.aborted) {
            socket.setTimeout(0);
            onOpen();
          }
        }
      } finally {
        signal.removeEventListener('abort', leave);
      }
    },
  };
}
