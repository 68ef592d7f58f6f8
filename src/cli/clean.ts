import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type * as External from '../database/postgres/external';
import { sweepDeadRuns } from '../database/run/leftovers';
import { serverOf } from '../database/run/template';
import { cacheFolder, homeFolder, runsFolder } from '../support/folders';
import { projectHere } from './project';

export async function clean(): Promise<void> {
  const { config } = await projectHere();
  console.log(`Removed the leftovers of ${await sweepDeadRuns()} dead runs.`);
  const server = config.database && serverOf(config.database);
  if (server) {
    const dropped = await (require('../database/postgres/external') as typeof External).cleanServer(
      server,
      config.rootDir,
    );
    console.log(`Dropped ${dropped} databases of ours from the server.`);
  }
  // A run that is going on may be using the server's binaries and the small files in the cache.
  const isBusy = readdirSync(runsFolder()).length > 0;
  const folders = isBusy
    ? ['schemas', 'failures'].map((name) => join(cacheFolder(), name))
    : readdirSync(homeFolder())
        .filter((name) => name !== 'runs')
        .map((name) => join(homeFolder(), name));
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
  console.log(`Removed the caches in ${homeFolder()}${isBusy ? ', except what a running test needs' : ''}.`);
}
