import { endRun } from './jest/run';
import { reportRun } from './jest/run-report';

async function globalTeardown(): Promise<void> {
  reportRun(true);
  await endRun();
}

export = globalTeardown;
