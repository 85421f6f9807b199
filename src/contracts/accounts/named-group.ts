// Looks up the group that a path names.

import { type GroupId, parseGroupId } from '../../ids.ts'
import { findGroup, type GroupRef } from '../../services/accounts/groups.ts'
import type * as memberships from '../../services/accounts/memberships.ts'
import { pathId } from '../path-ids.ts'
import type { Visit } from '../visit.ts'
import { requireUserId, type UserVisit } from './named-user.ts'

export interface GroupVisit extends Visit {
  readonly group: { readonly id: GroupId; readonly row: GroupRef }
}

export function nameGroup(visit: Visit, segment: string): Pick<GroupVisit, 'group'> {
  const id = pathId(visit, 'group id', parseGroupId(segment))
  return { group: { id, row: visit.ctx.db.defer(findGroup(id)) } }
}

export const membershipKeyOf = async (visit: GroupVisit & UserVisit): Promise<memberships.MembershipKey> => ({
  groupId: visit.group.id,
  userId: await requireUserId(visit),
})
