import type * as Seedbed from './index';

declare global {
  var dataStore: Seedbed.DataStore;
  var artifactStore: typeof Seedbed.artifactStore;
  var database: typeof Seedbed.database;
  var generateObject: typeof Seedbed.generateObject;
  var generateArray: typeof Seedbed.generateArray;
  var seedData: typeof Seedbed.seedData;
  var registerSeed: typeof Seedbed.registerSeed;
  var applySeed: typeof Seedbed.applySeed;
  var getAppliedSeedData: typeof Seedbed.getAppliedSeedData;
  var resetSeedData: typeof Seedbed.resetSeedData;
  var keepChanges: typeof Seedbed.keepChanges;
}
