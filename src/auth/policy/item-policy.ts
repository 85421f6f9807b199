// Who may do what with an item. Each rule for reading has two forms that must agree: a test of one item, and
// a condition in SQL for lists.

import { and, eq, lte, or, type SQL, sql } from 'drizzle-orm'
import type { SQLiteColumn } from 'drizzle-orm/sqlite-core'
import { items } from '../../db/schema/items.ts'
import type { InstrumentId, UserId } from '../../ids.ts'
import { type Caller, userOf } from '../caller.ts'
import { sharedWith } from './audiences.ts'
import { hasScope, isAdmin } from './policy.ts'

export type ItemUse =
  /** Read its record. Without this, the item does not exist for the caller. */
  | 'see'
  /** Read its bytes and current metadata. */
  | 'read'
  /** Read its earlier revisions. */
  | 'inspect'
  /** See whom it is shared with, and its links. */
  | 'oversee'
  /** Write its bytes or its metadata. */
  | 'write'
  /** Rename, delete or restore it. */
  | 'control'
  /** Let others read it. */
  | 'share'

interface ItemFacts {
  readonly ownerId: UserId
  readonly serviceId: InstrumentId | null
  readonly publicFrom: number | null
  /** Whether it is shared with the caller's user. */
  readonly shared?: boolean
}

const VIEWING: readonly ItemUse[] = ['see', 'read']
const READING: readonly ItemUse[] = [...VIEWING, 'inspect', 'oversee']
const THROUGH_A_TICKET: readonly ItemUse[] = [...VIEWING, 'inspect', 'write']

export const isPublic = ({ publicFrom }: Pick<ItemFacts, 'publicFrom'>): boolean =>
  publicFrom !== null && publicFrom <= Date.now()

export function mayUseItem(caller: Caller, use: ItemUse, item: ItemFacts): boolean {
  const reader = sharedReader(caller)
  const opened = isPublic(item) || (reader !== undefined && (item.shared || item.ownerId === reader))
  if (opened && VIEWING.includes(use)) return true
  switch (caller.kind) {
    case 'anonymous':
      return false
    case 'service_key':
      return item.serviceId === caller.serviceId && (use === 'see' || use === 'write')
    case 'ticket':
      return (
        item.ownerId === caller.userId &&
        item.serviceId === caller.serviceId &&
        THROUGH_A_TICKET.includes(use)
      )
    default:
      if (item.ownerId !== caller.userId && !isAdmin(caller)) return false
      // Sharing needs both scopes, or a write-only key could make a link and read the item through it.
      if (use === 'share') return hasScope(caller, 'read') && hasScope(caller, 'write')
      return hasScope(caller, READING.includes(use) ? 'read' : 'write')
  }
}

/**
 * Whether a caller who may write an item's metadata is unable to read it back. That is so for an instrument's
 * key, and for a user's key without the scope `read`. Answers to these callers must not depend on what others
 * have written.
 */
export const writesBlind = (caller: Caller): boolean => caller.kind !== 'ticket' && !hasScope(caller, 'read')

/** The user whose shared items this credential opens, if any. */
export function sharedReader(caller: Caller): UserId | undefined {
  if (caller.kind === 'ticket') return caller.dataAccess === 'all' ? caller.userId : undefined
  return hasScope(caller, 'read') ? caller.userId : undefined
}

/** An instrument's key lists only that instrument's items, and not the public ones. */
export const listsPublicItems = (caller: Caller): boolean => mayReadMetadata(caller)

/** The items that the caller may `see`, as a condition, so that a list cannot show what a lookup hides. */
export function visibleTo(caller: Caller): SQL | undefined {
  const held = heldBy(caller)
  const reader = sharedReader(caller)
  return (
    held &&
    or(
      held,
      listsPublicItems(caller) ? lte(items.publicFrom, Date.now()) : undefined,
      reader && sharedWith(reader, items.seq),
    )
  )
}

/** The items of this owner, of this instrument, or of both at once. */
export interface Holding {
  readonly ownerId?: string
  readonly serviceId?: string
}

/** The items that the caller may see even if they are neither shared nor public. */
export function holdingOf(caller: Caller): Holding | 'all' | 'none' {
  switch (caller.kind) {
    case 'anonymous':
      return 'none'
    case 'service_key':
      return { serviceId: caller.serviceId }
    case 'ticket':
      return { ownerId: caller.userId, ...(caller.dataAccess === 'own' && { serviceId: caller.serviceId }) }
    default:
      if (!hasScope(caller, 'read')) return 'none'
      return isAdmin(caller) ? 'all' : { ownerId: caller.userId }
  }
}

/** `holdingOf` as a condition. A caller who holds all items gets none. */
export function heldBy(
  caller: Caller,
  columns: Record<keyof Holding, SQLiteColumn> = items,
): SQL | undefined {
  const holding = holdingOf(caller)
  if (typeof holding === 'string') return holding === 'none' ? sql`false` : undefined
  const { ownerId, serviceId } = holding
  return and(
    ownerId ? eq(columns.ownerId, ownerId) : undefined,
    serviceId ? eq(columns.serviceId, serviceId) : undefined,
  )
}

export const mayStore = (caller: Caller): boolean =>
  caller.kind === 'ticket' || caller.kind === 'service_key' || hasScope(caller, 'write')

export const mayList = (caller: Caller): boolean => caller.kind !== 'key' || hasScope(caller, 'read')

export const mayReadMetadata = (caller: Caller): boolean => mayList(caller) && caller.kind !== 'service_key'

export const mayListTrash = (caller: Caller): boolean => hasScope(caller, 'read')

/** `creator` is null if the key of the item's instrument began the upload. */
export const mayContinueUpload = (caller: Caller, creator: UserId | null, item: ItemFacts): boolean =>
  userOf(caller) === creator && mayUseItem(caller, 'write', item)
