import { DEFAULT_LIMIT, pageQuery } from '../contracts/lists.ts'
import type { PageRequest } from '../db/page.ts'

/** A link that has been through an email may have gained parameters. */
export const paging = pageQuery.loose()

/** What a list shows when its page answers a form. */
export const FIRST_PAGE: PageRequest = { limit: DEFAULT_LIMIT }
