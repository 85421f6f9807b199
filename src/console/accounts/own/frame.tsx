// The title, tabs and access rule that the pages of a user's own account share.

import type { Child } from 'hono/jsx'
import type { Person } from '../../../auth/caller.ts'
import { isPerson } from '../../../auth/policy/policy.ts'
import { rule } from '../../../contracts/rules.ts'
import type { Visit } from '../../../contracts/visit.ts'
import type { Rule } from '../../../http/operation.ts'
import type { Page } from '../../page.tsx'
import { ACCOUNT } from '../../paths.ts'
import { Tabs } from '../../ui/tabs.tsx'

/** These pages have no user in their path, so they can only reach the caller's own account. */
export const oneself: Rule<Visit, Person> = rule<Visit, Person>('a user', isPerson)

export const SECTIONS = {
  '': 'Profile',
  '/keys': 'Keys',
  '/sessions': 'Sessions',
  '/tickets': 'Sign-ins',
}

const TABS = Object.entries({ ...SECTIONS, '/preferences': 'Preferences' }).map(
  ([tail, label]) => [label, ACCOUNT + tail] as const,
)

export const accountPage = (here: string, body: Child): Page => ({
  title: 'Your account',
  body: [<Tabs tabs={TABS} here={here} />, body],
})
