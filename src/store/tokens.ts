import { nameKey, type Role } from '../domain/access.ts';
import { insertNew } from './insert.ts';
import type { Database } from './tables.ts';

export interface NamedToken {
  /** Random, so that a later token of the same name does not revive this one's sessions. */
  id: string;
  name: string;
  role: Role;
  createdAt: string;
}

const COLUMNS = ['id', 'name', 'role', 'created_at as createdAt'] as const;

/** The named tokens of the API and the dashboard. Only their hashes are kept. */
export class TokenStore {
  constructor(private readonly db: Database) {}

  /** False if the name is taken. */
  async add({ id, name, role, createdAt }: NamedToken, hash: string): Promise<boolean> {
    const row = { id, hash, name, name_key: nameKey(name), role, created_at: createdAt };
    return (await insertNew(this.db, 'named_tokens', row)) > 0;
  }

  find(column: 'id' | 'hash', value: string): Promise<NamedToken | undefined> {
    return this.db.selectFrom('named_tokens').select(COLUMNS).where(column, '=', value).executeTakeFirst();
  }

  list(): Promise<NamedToken[]> {
    return this.db.selectFrom('named_tokens').select(COLUMNS).orderBy('name_key').execute();
  }

  remove(name: string): Promise<NamedToken | undefined> {
    return this.db
      .deleteFrom('named_tokens')
      .where('name_key', '=', nameKey(name))
      .returning(COLUMNS)
      .executeTakeFirst();
  }
}
