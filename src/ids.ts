// The ids that people choose. Each kind has its own type, which shows that the text has been checked.

export type UserId = string & { readonly checked: 'UserId' }
export type GroupId = string & { readonly checked: 'GroupId' }
export type InstrumentId = string & { readonly checked: 'InstrumentId' }
export type ApplicationId = string & { readonly checked: 'ApplicationId' }

/** Stands for the caller's own id, so nobody may have it as theirs. */
export const ME = 'me'

export const ID_RULE =
  'An id has 1 to 64 of the characters a-z 0-9 . _ @ -, starts with a letter or digit, and is not "me".'
export const APPLICATION_RULE = 'An application is an id, with or without a version, as in scope/2.1.'

// These are tested before lower-casing, because some letters outside ASCII have an ASCII lower case.
const ID = /^[a-z0-9][a-z0-9._@-]{0,63}$/i
const APPLICATION = /^[a-z0-9][a-z0-9._@-]{0,63}(\/[a-z0-9][a-z0-9._@+-]{0,63})?$/i

function parseId(text: string): string | undefined {
  const id = text.toLowerCase()
  return ID.test(text) && id !== ME ? id : undefined
}

export const parseUserId = (text: string): UserId | undefined => parseId(text) as UserId | undefined

export const parseGroupId = (text: string): GroupId | undefined => parseId(text) as GroupId | undefined

export const parseInstrumentId = (text: string): InstrumentId | undefined =>
  parseId(text) as InstrumentId | undefined

export const parseApplicationId = (text: string): ApplicationId | undefined =>
  APPLICATION.test(text) ? (text.toLowerCase() as ApplicationId) : undefined

export const withoutVersion = (application: ApplicationId): string => application.replace(/\/.*/, '')
