export { DataFactory, type DataFactoryOptions } from '../generate/datasets/data-factory';
export { loadDataPackage, splitDataPackage } from '../generate/datasets/files';
export type { DataPackage, Event, Group, Person, Validation } from '../generate/datasets/types';
export { validateDataPackage, validateImageUrls } from '../generate/datasets/validate';
export { stringToSeed } from '../generate/stream';
