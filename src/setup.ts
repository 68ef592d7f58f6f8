// Runs inside the sandbox of every test file, so it loads nothing that it can do without.
import type * as BridgeModule from './support/bridge';
import type * as Unavailable from './jest/unavailable';

const bridge = (globalThis as Record<symbol, BridgeModule.Bridge | undefined>)[Symbol.for('jest-seedbed.bridge')];

if (bridge) bridge.attach({ require: (path): unknown => require(path), import: (path) => import(path) });
else (require('./jest/unavailable') as typeof Unavailable).explainMissingGlobals();
