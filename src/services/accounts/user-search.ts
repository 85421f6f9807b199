import { gt, sql } from 'drizzle-orm'
import type { Context } from '../../context.ts'
import type { Page, PageRequest } from '../../db/page.ts'
import { users } from '../../db/schema/accounts.ts'
import { all, computed, orm } from '../../db/statement.ts'
import { hasWayIn } from './sign-in/identities.ts'
import type { User } from './users.ts'

// The most users that one page examines.
const MAX_SCANNED_ROWS = 5000

export type ListedUser = Omit<User, 'passwordHash' | 'version' | 'createdAt'> & { canSignIn: number }

// SQLite can fold neither accents nor the case of anything but ASCII, so the matching is done here.
const folded = (text: string): string => text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase()

/** The users whose id, name or email contains every word. A short page may still have a next page. */
export async function searchUsers(ctx: Context, text: string, page: PageRequest): Promise<Page<ListedUser>> {
  const { limit, cursor = '' } = page
  const words = folded(text).split(/\s+/).filter(Boolean)
  const reach = words.length > 0 ? MAX_SCANNED_ROWS : 2 * limit
  const { id, name, email, admin, disabled, quotaBytes, deletedAt } = users
  const canSignIn = computed('can_sign_in', hasWayIn(ctx))
  const query = orm.select({ id, name, email, admin, disabled, quotaBytes, deletedAt, canSignIn }).from(users)
  const scanned = await ctx.db.read(
    all(
      query
        .where(gt(id, sql`${cursor}`))
        .orderBy(id)
        .limit(reach),
    ),
  )
  const found = scanned.filter((user) => {
    const known = folded([user.id, user.name, user.email].join(' '))
    return user.deletedAt === null && words.every((word) => known.includes(word))
  })
  const rows = found.slice(0, limit)
  return { rows, next: (found.length > limit ? rows.at(-1) : scanned[reach - 1])?.id }
}
