// The paths of the console's pages. No id starts with an underscore, so a page such as `_new` cannot collide
// with a user or an instrument.

import { withQuery } from './navigation.ts'

export const instrumentPath = (id: string): string => `/console/instruments/${id}`
export const NEW_INSTRUMENT = instrumentPath('_new')

export const USERS = '/console/users'
export const userPath = (id: string): string => `${USERS}/${id}`
export const NEW_USER = userPath('_new')
export const ROSTER = userPath('_import')

export const GROUPS = '/console/groups'
export const groupPath = (id: string): string => `${GROUPS}/${id}`

export const ACCOUNT = '/console/account'
export const SIGN_IN = '/console/sign-in'
export const SIGN_OUT = '/console/sign-out'
export const OVERVIEW = '/console/overview'
export const VOCABULARY = '/console/vocabulary'
export const AUDIT = '/console/audit'

export const SEARCH = '/console/items'
export const FIELDS = `${SEARCH}/fields`
export const EXPORT = `${SEARCH}/export`
export const TABLE = `${SEARCH}/table`
export const UPLOAD = '/console/upload'
export const TRASH = '/console/trash'
export const itemPath = (id: string): string => `${SEARCH}/${id}`

export const dataPath = (field: 'owner' | 'service', id: string): string =>
  withQuery(SEARCH, { q: `@${field}=${id}` })
