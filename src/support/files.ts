import { randomUUID } from 'node:crypto';
import { readdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Orders names as people number them: 2 before 10. The result does not depend on the machine's locale. */
export function naturalOrder(left: string, right: string): number {
  const key = (name: string): string => name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(32, '0'));
  const compare = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);
  return compare(key(left), key(right)) || compare(left, right);
}

/** Every file below a folder, in natural order, as `/`-separated relative paths. A missing folder has none. */
export function listFiles(folder: string, skip: (name: string) => boolean): string[] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return [];
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.name !== 'node_modules' && !skip(entry.name))
    .sort((left, right) => naturalOrder(left.name, right.name))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      const target = entry.isSymbolicLink() ? statSync(path, { throwIfNoEntry: false }) : entry;
      if (!target?.isDirectory()) return [entry.name];
      return listFiles(path, skip).map((inner) => `${entry.name}/${inner}`);
    });
}

/** Other processes see the whole file or none of it. */
export function writeAtomically(path: string, content: string): void {
  const draft = `${path}.${randomUUID()}.tmp`;
  writeFileSync(draft, content, { mode: 0o600 });
  renameSync(draft, path);
}
