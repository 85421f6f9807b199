import type { PageRequest } from '../db/page.ts'
import { DEFAULT_LIMIT, pageQuery } from '../routes/lists.ts'

/** A link that has been through an email may have gained parameters. */
export const paging = pageQuery.loose()

/** What a list shows when its page answers a form. */
export const FIRST_PAGE: PageRequest = { limit: DEFAULT_LIMIT }
