// The kinds of caller, and the sets of them that rows name. `owner` is the user whom a request is about,
// and "the service" is the one that it names. world.ts makes each of them.

export const owner = ["owner's password", "owner's session"]
export const ownerReading = [...owner, "owner's read key"]
export const ownerWriting = [...owner, "owner's write key"]
export const ownerKeys = ["owner's read key", "owner's write key", "owner's tickets key"]

export const ticket = "owner's ticket"
/** For a service with another version of the same application, and with `data_access: "all"`. */
export const siblingTicket = "owner's ticket for a sibling service"
/** For a service with another application. */
export const foreignTicket = "owner's ticket for another service"
export const ownerTickets = [ticket, siblingTicket, foreignTicket]

export const serviceKey = "service's key"
export const foreignServiceKey = "another service's key"

export const managerInPerson = "manager's session"
export const managers = [managerInPerson, "manager's key with every scope"]
export const foreignManager = "another service's manager"

export const adminInPerson = "admin's session"
export const admins = [adminInPerson, "admin's key with every scope"]

/** A user with no grant and no data. */
export const stranger = ["stranger's session", "stranger's key with every scope"]

/** Credentials that leave their user's rank behind. */
export const unranked = ["manager's default key", "manager's ticket", "admin's default key", "admin's ticket"]

export const authenticated = [
  ...owner,
  ...ownerKeys,
  ...ownerTickets,
  serviceKey,
  foreignServiceKey,
  ...managers,
  foreignManager,
  ...admins,
  ...stranger,
  ...unranked,
]

/** Each would be allowed much if it worked: sessions and user keys are an admin's, tickets the owner's. */
export const unauthenticated = [
  'anonymous',
  'expired session',
  'expired key',
  'expired ticket',
  'revoked session',
  'revoked key',
  'revoked ticket',
  'revoked service key',
  'single-use ticket',
  "disabled admin's session",
]

export const anyone = [...authenticated, ...unauthenticated]

export const sessions = [...authenticated.filter((name) => name.endsWith('session')), foreignManager]

export function allBut(...sets: (string | string[])[]): string[] {
  return authenticated.filter((name) => !sets.flat().includes(name))
}

/** The console takes only sessions, so it meets one of each other kind: the one with the most rights. */
export const atTheConsole = [
  ...sessions,
  "admin's key with every scope",
  ticket,
  serviceKey,
  'anonymous',
  'revoked session',
]
