// The allowed values of the columns that both the schema and the API's contracts list.

export const SCOPES = ['read', 'write', 'tickets', 'admin'] as const

export type Scope = (typeof SCOPES)[number]

export const STATES = ['pending', 'complete', 'trashed'] as const

export const FORMATS = ['json', 'yaml', 'xml', 'text', 'binary'] as const

export const CAUSES = ['upload', 'restore', 'record', 'metadata', 'sharing', 'embargo', 'trash'] as const
