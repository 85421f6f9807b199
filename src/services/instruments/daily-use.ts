// How much each instrument is used, by day, for the census.

import { type SQL, sql } from 'drizzle-orm'
import { prepared } from '../../db/prepared.ts'
import { dailyUse } from '../../db/schema/totals.ts'
import { run, type Statement } from '../../db/statement.ts'
import type { InstrumentId } from '../../ids.ts'
import { dayNumberAt } from '../../shared/time-zone.ts'

export const today = (zone: string): number => dayNumberAt(Date.now(), zone)

const addUse = prepared((day: SQL, instrument: SQL, stored: SQL, issued: SQL) =>
  run(sql`insert into ${dailyUse} (day, service_id, items, tickets) values (${day}, ${instrument}, ${stored}, ${issued})
    on conflict do update set items = items + excluded.items, tickets = tickets + excluded.tickets`),
)

export const noteUse = (
  instrument: InstrumentId | null,
  what: 'item' | 'ticket',
  zone: string,
): Statement<void> =>
  addUse(today(zone), instrument ?? '', Number(what === 'item'), Number(what === 'ticket'))
