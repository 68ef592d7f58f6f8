import { Socket } from 'node:net';
import { until } from '../../support/processes';

const watchers: Set<ApplicationSockets> = new Set();
let isListening: boolean = false;

/** Node 20 has no event for a new client socket. This only observes: no driver is patched and no byte is touched. */
function listenForSockets(): void {
  isListening = true;
  const { connect } = Socket.prototype;
  Socket.prototype.connect = function (this: Socket, ...args: unknown[]): Socket {
    for (const watcher of watchers) watcher.consider(this, args.flat()[0]);
    return Reflect.apply(connect, this, args) as Socket;
  };
}

/**
 * The connections that a test file's code has open to the server. A driver whose connection is ended throws from an
 * event handler, where nothing can catch it, and Jest would blame some other test or crash.
 */
export class ApplicationSockets {
  private readonly sockets: Set<Socket> = new Set();
  seenAny: boolean = false;

  constructor(private readonly port: number) {
    if (!isListening) listenForSockets();
    watchers.add(this);
  }

  consider(socket: Socket, target: unknown): void {
    const { port = target, path = target } = Object(target) as { port?: unknown; path?: unknown };
    if (Number(port) !== this.port && !String(path).endsWith(`.s.PGSQL.${this.port}`)) return;
    this.seenAny = true;
    this.sockets.add(socket);
    socket.once('close', () => this.sockets.delete(socket));
  }

  /** Lets drivers learn that `end` has ended their connections, but not throw about it. */
  async whileEnding(count: number, end: () => Promise<unknown>): Promise<void> {
    const sockets = [...this.sockets];
    for (const socket of sockets) {
      socket.emit = (...args: unknown[]): boolean => {
        try {
          return Reflect.apply(Socket.prototype.emit, socket, args) as boolean;
        } catch {
          return true;
        }
      };
    }
    await end();
    await until(() => sockets.filter((socket) => !this.sockets.has(socket)).length >= count, 200);
    for (const socket of sockets) Reflect.deleteProperty(socket, 'emit');
  }

  /** Closes what the file left open without telling its owners, whose file has ended. */
  closeQuietly(): void {
    watchers.delete(this);
    for (const socket of this.sockets)
      socket
        .removeAllListeners()
        .on('error', () => undefined)
        .destroy();
  }
}
