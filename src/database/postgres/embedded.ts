import { join } from 'node:path';
import type { TemplateRequest } from '../engine';
import { stopProcess } from '../run/leftovers';
import { copyFromCache, copyToCache } from '../schema-cache';
import type { ConnectionDetails } from '../types';
import { locateBinaries } from './binaries';
import { detailsOf, withClient } from './client';
import { handOver, initCluster, startCluster } from './cluster';
import { createDatabase } from './server';

const TEMPLATE = 'seedbed_template';

/** Starts a server of this run's own. The cache holds whole clusters, so roles that migrations made are in it too. */
export async function templateOnEmbedded(
  request: TemplateRequest,
): Promise<{ server: string; details: ConnectionDetails }> {
  const { schemaKey, useCache } = request;
  const binaries = locateBinaries(request.rootDir);
  const data = join(request.folder, 'data');
  const keyOf = (content: string): string => `postgres-${binaries.version}-${content}`;
  const fromCache = (content: string): boolean =>
    copyFromCache(keyOf(content), data, (path) => handOver(path, binaries));

  const isMigrated = schemaKey !== undefined && useCache && fromCache(schemaKey);
  if (!isMigrated && !fromCache('empty')) {
    initCluster(binaries, data);
    copyToCache(keyOf('empty'), data);
  }
  let running = await startCluster(binaries, data);
  if (!isMigrated) {
    await withClient(detailsOf(running.url), (admin) => createDatabase(admin, TEMPLATE, 'template0'));
    await request.migrate(detailsOf(running.url, TEMPLATE));
    if (schemaKey) {
      await stopProcess(running.server, 'SIGINT');
      copyToCache(keyOf(schemaKey), data);
      running = await startCluster(binaries, data);
    }
  }
  return { server: running.url, details: detailsOf(running.url, TEMPLATE) };
}
