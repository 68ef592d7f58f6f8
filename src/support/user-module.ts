import { join } from 'node:path';
import type * as Jiti from 'jiti';
import { cacheFolder } from './folders';

/** Loads a TypeScript, ESM or CommonJS file outside Jest's sandbox, afresh each time. */
export function loadUserModule(file: string): Record<string, unknown> {
  const { createJiti } = require('jiti') as typeof Jiti;
  const jiti = createJiti(file, { moduleCache: false, interopDefault: false, fsCache: join(cacheFolder(), 'jiti') });
  delete require.cache[file];
  return jiti(file) as Record<string, unknown>;
}
