// Plain wording for the actions in the audit log, such as "Signed in" for `session.create`.

/** The topics by which the audit log can be filtered. Each key is an action, or an action's first word. */
export const TOPICS: Readonly<Record<string, string>> = {
  'sign_in.fail': 'Failed sign-ins',
  sign_in: 'Password checks',
  session: 'Sessions',
  ticket: 'Instrument sign-ins',
  device: 'Approvals of devices',
  identity: 'Institutional sign-ins',
  grant: 'Access',
  service: 'Instruments',
  service_key: "Instruments' keys",
  user: 'Users',
  password: 'Passwords',
  invitation: 'Invitations',
  key: "Users' keys",
  group: 'Groups',
  membership: 'Group members',
  item: 'Data',
  link: 'Secret links',
  upload_link: 'Upload links',
  term: 'Vocabulary',
  backup: 'Backups',
  restore: 'Restores',
  check: 'Repairs',
  signing_key: 'Signing keys',
}

const NOUNS: Readonly<Record<string, string>> = {
  service: 'instrument',
  service_key: "instrument's key",
  grant: 'access',
  ticket: 'instrument sign-in',
  link: 'secret link',
}

const VERBS: Readonly<Record<string, string>> = {
  accept: 'Accepted',
  change: 'Changed',
  create: 'Added',
  delete: 'Deleted',
  download: 'Downloaded',
  finish: 'Finished',
  purge: 'Erased',
  put: 'Set',
  read: 'Read',
  reset: 'Reset',
  restore: 'Restored',
  revoke: 'Revoked',
  rotate: 'Replaced',
  set: 'Set',
  spend: 'Used up',
  start: 'Started',
  update: 'Changed',
}

const SENTENCES: Readonly<Record<string, string>> = {
  sign_in: 'Gave the right password',
  'sign_in.fail': 'Failed to sign in',
  'session.create': 'Signed in',
  'session.revoke': 'Signed out',
  'ticket.create': 'Signed in at instrument',
  'device.approve': 'Approved a device',
  'device.deny': 'Refused a device',
  'device.fail': 'Typed a wrong device code',
  'identity.link': 'Linked an institutional sign-in',
  'identity.unlink': 'Unlinked an institutional sign-in',
  'grant.delete': 'Ended access',
  'item.share': 'Changed sharing',
}

/** An action that has no wording here is shown by its own name. */
export function inWords(action: string): string {
  const [noun = '', verb = ''] = action.split('.')
  return (
    SENTENCES[action] ?? (VERBS[verb] ? `${VERBS[verb]} ${NOUNS[noun] ?? noun.replaceAll('_', ' ')}` : action)
  )
}
