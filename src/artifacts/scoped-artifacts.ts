import type { Store } from '../scope/store';
import type { Realm } from '../support/realm';
import { ArtifactStorage } from './artifact-storage';

type Entries = Map<string, unknown>;

/** The `artifactStore` global: an `ArtifactStorage` on the scope stack. */
export class ScopedArtifacts extends ArtifactStorage {
  readonly #realm: Realm;
  readonly #onUse: () => void;

  constructor(realm: Realm, onUse: () => void, register: (store: Store<Entries>) => void) {
    super();
    this.#realm = realm;
    this.#onUse = onUse;
    const live = super.entries;
    register({
      checkpoint: (): Entries => new Map(live),
      restore(saved: Entries): void {
        live.clear();
        for (const [id, value] of saved) live.set(id, value);
      },
    });
  }

  protected override get entries(): Entries {
    this.#onUse();
    return super.entries;
  }

  override getAllArtifacts(): Record<string, unknown> {
    return this.#realm.builtins.Object.fromEntries(this.entries);
  }
}
