import { endRun } from './jest/run';

async function globalTeardown(): Promise<void> {
  endRun();
}

export = globalTeardown;
