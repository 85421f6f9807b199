import type { Child } from 'hono/jsx'
import * as z from 'zod'
import type { Credential } from '../../../auth/credentials/credentials.ts'
import { isPublic } from '../../../auth/policy/item-policy.ts'
import { linkIn, sharingIn } from '../../../contracts/items/fields.ts'
import type { Page } from '../../../db/page.ts'
import { invalid, type Problem } from '../../../problem.ts'
import { LINK_LIFE } from '../../../services/items/links.ts'
import { type SharedItem, type Sharing, sharingVersion } from '../../../services/items/sharing.ts'
import { FOREVER, MINUTE } from '../../../time.ts'
import { defineForm } from '../../forms/define.ts'
import { VERSION } from '../../forms/edit.tsx'
import { Action, Form } from '../../forms/form.tsx'
import { withQuery } from '../../navigation.ts'
import { itemPath } from '../../paths.ts'
import { Card, Facts } from '../../ui/blocks.tsx'
import { Time } from '../../ui/values.tsx'
import { Fold } from './fold.tsx'

const choices = sharingIn
  .pick({ users: true, groups: true, public_from: true })
  .extend({ visibility: z.enum(['private', 'embargo', 'public']), version: z.string() })

type Choices = z.infer<typeof choices>

export const sharingForm = defineForm(choices, {
  users: { label: 'Users', hint: 'User names, with commas between them. They may read, but not change.' },
  groups: { label: 'Groups' },
  visibility: {
    label: 'Everyone else',
    captions: { private: 'No access', embargo: 'Public after an embargo', public: 'Public now' },
    hint: 'Anyone can download a public item, and web search may list it.',
  },
  public_from: { label: 'End of the embargo' },
  ...VERSION,
})

const visibilityOf = (sharing: Sharing): Choices['visibility'] =>
  isPublic(sharing) ? 'public' : sharing.publicFrom === null ? 'private' : 'embargo'

/** Refuses a visibility and an embargo time that disagree, since publishing by mistake cannot be undone. */
export function publicFromOf({ visibility, public_from: typed }: Choices, before: Sharing): number | null {
  const refusal = (detail: string): Problem => invalid({ pointer: '/public_from', detail })
  // The form shows the time to the minute.
  const isAsShown = typed && before.publicFrom && typed === before.publicFrom - (before.publicFrom % MINUTE)
  if (visibility === 'embargo') {
    if (isAsShown) return before.publicFrom
    if (typed && typed > Date.now()) return typed
    throw refusal('must be a time in the future')
  }
  if (typed && !isAsShown) throw refusal('Choose “Public after an embargo”, or leave its end empty.')
  if (visibility === 'private') return null
  return isPublic(before) ? before.publicFrom : Date.now()
}

export function SharingCard({ sharing, mayShare }: { sharing: SharedItem; mayShare: boolean }): Child {
  const { id, users, groups, publicFrom } = sharing
  const to = `${itemPath(id)}/sharing`
  const visibility = visibilityOf(sharing)
  const public_from = visibility === 'embargo' ? publicFrom : null
  const everyone = {
    private: 'No',
    public: 'Yes',
    embargo: (
      <>
        From <Time at={publicFrom} />
      </>
    ),
  }
  return (
    <Card title="Sharing">
      <Facts
        rows={[
          ['Users', users.join(', ') || 'None'],
          ['Groups', groups.join(', ') || 'None'],
          ['Public', everyone[visibility]],
        ]}
      />
      {mayShare && (
        <Fold label="Change who may read it" to={to}>
          <Form
            of={sharingForm}
            to={to}
            values={{ users, groups, visibility, public_from, version: sharingVersion(sharing) }}
            submit="Save the sharing"
          />
        </Fold>
      )}
    </Card>
  )
}

export const linkForm = defineForm(linkIn, {
  name: { label: 'Whom it is for', hint: 'A note to yourself.' },
  expires_at: { label: 'Works until', hint: 'Leave it empty for a link that does not expire.' },
})

export function LinksCard({
  id,
  links,
  mayShare,
}: {
  id: string
  links: Page<Credential>
  mayShare: boolean
}): Child {
  const to = `${itemPath(id)}/links`
  return (
    <Card title="Secret links">
      <p class="hint">Whoever has a link can download the file, without an account.</p>
      {links.rows.length > 0 && (
        <ul class="entries">
          {links.rows.map((link) => (
            <li>
              <div>
                <span class="name">{link.name ?? 'Unnamed link'}</span>
                <p class="hint">
                  {link.endsAt < FOREVER ? (
                    <>
                      Until <Time at={link.endsAt} />
                    </>
                  ) : (
                    'Does not expire'
                  )}
                </p>
              </div>
              <Action to={`${to}/${link.id}/revoke`} label="Revoke" look="quiet" />
            </li>
          ))}
        </ul>
      )}
      {links.next && <a href={withQuery(itemPath(id), { links: links.next })}>Older links</a>}
      {mayShare && (
        <Fold label="Make a link" to={to}>
          <Form
            of={linkForm}
            to={to}
            values={{ expires_at: Date.now() + LINK_LIFE }}
            submit="Make the link"
          />
        </Fold>
      )}
    </Card>
  )
}
