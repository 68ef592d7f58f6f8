import { endRun } from './jest/run';

async function globalTeardown(): Promise<void> {
  await endRun();
}

export = globalTeardown;
