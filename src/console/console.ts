// The root of the console's pages, and its menu. src/site.ts joins it with the API.

import type { MenuEntry, Visit } from '../contracts/visit.ts'
import type { Resource } from '../http/resource.ts'
import { approval } from './accounts/approval.tsx'
import { groups } from './accounts/groups/groups.tsx'
import { invitations } from './accounts/invitation.tsx'
import { account } from './accounts/own/account.tsx'
import { signIn, signOut } from './accounts/sign-in.tsx'
import { users } from './accounts/users/users.tsx'
import { audit } from './admin/audit.tsx'
import { overview } from './admin/overview.tsx'
import { assets } from './assets.ts'
import { errorPage } from './error-page.tsx'
import { instruments } from './instruments/instruments.tsx'
import { instrumentList } from './instruments/list.tsx'
import { items } from './items/items.ts'
import { trash } from './items/trash.tsx'
import { upload } from './items/upload/upload.ts'
import { HOME } from './navigation.ts'
import { AUDIT, GROUPS, OVERVIEW, SEARCH, TRASH, UPLOAD, USERS, VOCABULARY } from './paths.ts'
import { vocabulary } from './search/vocabulary.tsx'

export const MENU: readonly MenuEntry[] = [
  { label: 'Instruments', path: HOME, for: 'everyone' },
  { label: 'Data', path: SEARCH, for: 'everyone' },
  { label: 'Upload', path: UPLOAD, for: 'members' },
  { label: 'Trash', path: TRASH, for: 'members' },
  { label: 'Overview', path: OVERVIEW, for: 'staff' },
  { label: 'Users', path: USERS, for: 'staff' },
  { label: 'Groups', path: GROUPS, for: 'staff' },
  { label: 'Vocabulary', path: VOCABULARY, for: 'staff' },
  { label: 'Audit log', path: AUDIT, for: 'staff' },
]

export const webConsole: Resource<Visit> = {
  unlisted: true,
  explain: errorPage,
  exports: {
    account,
    assets,
    audit,
    device: approval,
    groups,
    instruments,
    invitations,
    items,
    'sign-in': signIn,
    'sign-out': signOut,
    overview,
    users,
    vocabulary,
    trash,
    upload,
  },
  GET: instrumentList,
}
