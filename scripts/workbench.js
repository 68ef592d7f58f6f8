// Builds the package and puts it in workbench/node_modules, where fixture projects find it as users would.
const { execSync } = require('node:child_process');
const fs = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');
const workbench = join(root, 'workbench');
const lock = fs.readFileSync(join(workbench, 'package-lock.json'), 'utf8');
const installedLock = join(workbench, 'node_modules', '.installed-lock');

if (!fs.existsSync(installedLock) || fs.readFileSync(installedLock, 'utf8') !== lock) {
  execSync('npm ci', { cwd: workbench, stdio: 'inherit' });
  fs.writeFileSync(installedLock, lock);
}

require('./build');

const staged = join(workbench, 'node_modules', 'jest-seedbed');
for (const folder of [staged, join(workbench, 'tmp')]) fs.rmSync(folder, { recursive: true, force: true });
for (const name of ['package.json', ...require('../package.json').files]) {
  fs.cpSync(join(root, name), join(staged, name), { recursive: true });
}
