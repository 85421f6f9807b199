// The values of those columns that the API also lists.

export const SCOPES = ['read', 'write', 'tickets', 'admin'] as const

export type Scope = (typeof SCOPES)[number]

export const STATES = ['pending', 'complete', 'trashed'] as const

export const FORMATS = ['json', 'yaml', 'xml', 'text', 'binary'] as const

export const CAUSES = ['upload', 'restore', 'record', 'metadata', 'sharing', 'embargo', 'trash'] as const
