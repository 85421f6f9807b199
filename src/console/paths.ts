import { withQuery } from './navigation.ts'

// No id starts with an underscore, so a page such as `_new` hides nothing.

export const instrumentPath = (id: string): string => `/console/instruments/${id}`
export const NEW_INSTRUMENT = instrumentPath('_new')

export const USERS = '/console/users'
export const userPath = (id: string): string => `${USERS}/${id}`
export const NEW_USER = userPath('_new')
export const ROSTER = userPath('_import')

export const GROUPS = '/console/groups'
export const groupPath = (id: string): string => `${GROUPS}/${id}`

export const ACCOUNT = '/console/account'
export const AUDIT = '/console/audit'

export const dataPath = (field: 'owner' | 'service', id: string): string =>
  withQuery('/console/items', { q: `@${field}=${id}` })
