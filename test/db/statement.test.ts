import { sql } from 'drizzle-orm'
import { expect, it } from 'vitest'
import { users } from '../../src/db/schema/accounts.ts'
import { credentials } from '../../src/db/schema/credentials.ts'
import { all, insertRows, must, one, orm, run, selectRaw } from '../../src/db/statement.ts'

it.each([
  ['a select', all(orm.select().from(users)), false],
  ['a select that mentions an update', selectRaw(sql`with a as (select 'update') select * from a`), false],
  ['a guard', must(sql`true`, () => undefined), false],
  ['an update that returns rows', one(orm.update(users).set({ name: 'a' }).returning()), true],
  ['a delete that returns rows', all(orm.delete(users).returning()), true],
  ['a write without a result', run(sql`with a as (select 1) delete from users`), true],
])('says of %s whether it writes', (_what, statement, writes) => {
  expect(statement.writes).toBe(writes)
})

it('gives the columns of one row and of many the same values', () => {
  const row = { id: 'a', scopes: ['read'], singleUse: true, name: null, address: undefined }
  const [alone] = insertRows(credentials, [row])
  const [together] = insertRows(credentials, [row, { id: 'b' }])
  expect(alone.params).toEqual(['a', null, '["read"]', 1])
  expect(JSON.parse(together.params[0])).toEqual([alone.params, ['b', null, null, 0]])
})
