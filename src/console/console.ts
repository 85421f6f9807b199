import type { Resource } from '../publisher/resource.ts'
import type { Visit } from '../routes/visit.ts'
import { assets } from './assets.ts'
import { errorPage } from './error-page.tsx'
import { instrumentList } from './instruments.tsx'
import { invitations } from './invitation.tsx'
import { signIn, signOut } from './sign-in.tsx'

export const webConsole: Resource<Visit> = {
  explain: errorPage,
  exports: {
    assets,
    invitations,
    'sign-in': signIn,
    'sign-out': signOut,
  },
  GET: instrumentList,
}
