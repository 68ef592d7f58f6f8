// The first of setupFiles. Jest awaits it, so the database is there before any of the user's code loads.
import type * as BridgeModule from './support/bridge';

function prepare(): unknown {
  return (globalThis as Record<symbol, BridgeModule.Bridge | undefined>)[Symbol.for('jest-seedbed.bridge')]?.prepare();
}

export = prepare;
