import { lstatSync, mkdirSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { seedbedError } from './errors';

/** Our own folder, outside any project so that nothing we write can trigger `--watch`. */
export function homeFolder(): string {
  const user = process.getuid?.();
  const folder = join(tmpdir(), `jest-seedbed-${user ?? 'user'}`);
  // Others may pass through but not list: a server started by root runs as another user.
  mkdirSync(folder, { recursive: true, mode: 0o711 });
  if (user !== undefined && lstatSync(folder).uid !== user) {
    throw seedbedError(`${folder} belongs to another user. Remove it, or point TMPDIR at another folder.`);
  }
  return folder;
}

export function cacheFolder(): string {
  const folder = join(homeFolder(), 'cache');
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  return folder;
}
