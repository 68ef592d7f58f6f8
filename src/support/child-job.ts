import { fork } from 'node:child_process';
import { messageOf, seedbedError } from './errors';

interface Reply {
  result?: unknown;
  failure?: string;
}

/** Runs users' code in a process of its own, so that the pools and timers that it leaves open end with it. */
export function runChildJob<Result>(
  script: string,
  job: unknown,
  env: NodeJS.ProcessEnv,
  what: string,
): Promise<Result> {
  const execArgv = process.execArgv.filter((flag) => !/^--(inspect|cpu-prof)/.test(flag));
  const child = fork(script, { env, execArgv, stdio: ['ignore', 2, 2, 'ipc'] });
  let reply: Reply | undefined;
  child.on('message', (message: Reply) => (reply = message)).send(job as object);
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code, signal) => {
      if (reply && reply.failure === undefined) resolve(reply.result as Result);
      else reject(seedbedError(reply?.failure ?? `${what} ended its process with ${signal ?? `exit code ${code}`}.`));
    });
  });
}

/** The child's side of `runChildJob`. */
export function serveChildJob<Job>(work: (job: Job) => Promise<unknown>): void {
  const reply = (message: Reply): unknown => process.send?.(message, () => process.exit());
  process.on('disconnect', () => process.exit(1));
  process.once('message', (job) => {
    work(job as Job).then(
      (result) => reply({ result }),
      (error: unknown) => reply({ failure: messageOf(error) }),
    );
  });
}
