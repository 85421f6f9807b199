import { DEFAULT_LIMIT, pageQuery } from '../contracts/lists.ts'
import type { PageRequest } from '../db/page.ts'

/** Allows unknown parameters, because mail software may add its own to a link. */
export const paging = pageQuery.loose()

/** The page of a list that is shown again after one of its forms was refused. */
export const FIRST_PAGE: PageRequest = { limit: DEFAULT_LIMIT }
