import type { Resource } from '../publisher/resource.ts'
import type { Visit } from '../routes/visit.ts'
import { account } from './account/account.tsx'
import { approval } from './approval.tsx'
import { assets } from './assets.ts'
import { errorPage } from './error-page.tsx'
import { instruments } from './instruments/instruments.tsx'
import { instrumentList } from './instruments/list.tsx'
import { invitations } from './invitation.tsx'
import { items } from './items/items.ts'
import { trash } from './items/trash.tsx'
import { upload } from './items/upload/upload.ts'
import { signIn, signOut } from './sign-in.tsx'
import { audit } from './staff/audit.tsx'
import { groups } from './staff/groups.tsx'
import { overview } from './staff/overview.tsx'
import { users } from './staff/users.tsx'
import { vocabulary } from './staff/vocabulary.tsx'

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
