import { createHmac, randomInt } from 'node:crypto'
import { derive } from '../../../auth/credentials/derive.ts'
import type { Context } from '../../../context.ts'

// No vowels, so that a code spells no word, and no letters that look like digits. Eight letters hold 34 bits.
const LETTERS = 'BCDFGHJKLMNPQRSTVWXZ'
const LENGTH = 8

export const newUserCode = (): string =>
  tidyUserCode(Array.from({ length: LENGTH }, () => LETTERS[randomInt(LETTERS.length)]).join(''))

/** Puts a typed code into the form that the device shows, whatever its case, spaces and dashes. */
export const tidyUserCode = (typed: string): string =>
  typed
    .normalize('NFKC')
    .toUpperCase()
    .replace(/[^A-Z0-9]/g, '')
    .replace(/^.{4}/, '$&-')

/** Keyed, because a plain hash of so few bits could be reversed from a copy of the database. */
export const hashUserCode = (ctx: Context, typed: string): string =>
  createHmac('sha256', derive(ctx, 'user code', 32))
    .update(tidyUserCode(typed))
    .digest('hex')
