import type { Resource } from '../publisher/resource.ts'
import type { Visit } from '../routes/visit.ts'
import { account } from './account/account.tsx'
import { assets } from './assets.ts'
import { errorPage } from './error-page.tsx'
import { instruments } from './instruments/instruments.tsx'
import { instrumentList } from './instruments/list.tsx'
import { invitations } from './invitation.tsx'
import { signIn, signOut } from './sign-in.tsx'
import { audit } from './staff/audit.tsx'
import { groups } from './staff/groups.tsx'
import { overview } from './staff/overview.tsx'
import { users } from './staff/users.tsx'
import { vocabulary } from './staff/vocabulary.tsx'

export const webConsole: Resource<Visit> = {
  explain: errorPage,
  exports: {
    account,
    assets,
    audit,
    groups,
    instruments,
    invitations,
    'sign-in': signIn,
    'sign-out': signOut,
    overview,
    users,
    vocabulary,
  },
  GET: instrumentList,
}
