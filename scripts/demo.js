const { readdirSync } = require('node:fs');
const { join } = require('node:path');
const { createProject, root, startJest } = require('./project');

async function main() {
  for (const name of readdirSync(join(root, 'examples'))) {
    console.log(`\nexamples/${name}`);
    const project = createProject({}, { from: join(root, 'examples', name) });
    const { status } = await startJest(project, ['--verbose'], { stdio: 'inherit' }).done;
    if (status !== 0) process.exitCode = 1;
  }
}

main();
