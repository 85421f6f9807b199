import type { Facility } from './facility.ts'

/** Gets items that a test has inserted with SQL into the search index, which learns only from the change feed. */
export async function indexInserted(facility: Facility): Promise<void> {
  await facility.sql(`insert into changes (at, cause, item_seq, item_id, owner_id)
    select 0, 'index', seq, id, owner_id from items
    where state = 'complete' and seq not in (select item_seq from changes)`)
  while ((await facility.admin.post('/admin/reindex')).json.more);
}
