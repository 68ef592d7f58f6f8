import { setOwn } from '../support/objects';

/** A stand-in for a string store, whose contents a test can inspect. */
export class MockArtifactStorage {
  storage: Record<string, string> = {};

  storeArtifact(id: string, data: string): void {
    setOwn(this.storage, id, data);
  }

  getArtifact(id: string): string | undefined {
    return Object.hasOwn(this.storage, id) ? this.storage[id] : undefined;
  }

  deleteArtifact(id: string): void {
    delete this.storage[id];
  }

  /** A copy of `storage`. */
  getAllArtifacts(): Record<string, string> {
    return { ...this.storage };
  }
}
