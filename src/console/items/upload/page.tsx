import type { Child } from 'hono/jsx'
import type { KnownCaller } from '../../../auth/caller.ts'
import { userOf } from '../../../auth/caller.ts'
import type { Visit } from '../../../contracts/visit.ts'
import { findUser } from '../../../services/accounts/users.ts'
import { findUsage, type Usage } from '../../../services/items/usage/quota.ts'
import { newFormToken } from '../../forms/token.ts'
import { withQuery } from '../../navigation.ts'
import type { Page } from '../../page.tsx'
import { TRASH, UPLOAD } from '../../paths.ts'
import { Card } from '../../ui/blocks.tsx'
import { formatBytes } from '../../ui/values.tsx'

function Quota({ usage: { stored, uploading }, quota }: { usage: Usage; quota: number | null }): Child {
  const taken = stored + uploading
  return (
    <Card title="Your storage">
      {quota !== null && (
        <meter class="gauge" aria-label="Quota used" value={taken} max={Math.max(1, quota)} />
      )}
      <p>
        {quota === null
          ? `${formatBytes(taken)} used. You have no limit.`
          : `${formatBytes(taken)} of ${formatBytes(quota)} used, and ${formatBytes(Math.max(0, quota - taken))} free.`}
      </p>
      <p class="hint">
        This counts the <a href={TRASH}>trash</a>
        {uploading > 0 && `, and ${formatBytes(uploading)} held for unfinished uploads`}.
      </p>
    </Card>
  )
}

/** The form's token is in the URL, since it must be checked before any of the file is read. */
const PlainForm = ({ visit }: { visit: Visit }): Child => (
  <div class="card" id="plain">
    <form
      method="post"
      action={withQuery(UPLOAD, { _token: newFormToken(visit) })}
      enctype="multipart/form-data"
      class="form"
    >
      <div class="field">
        <label for="data">File</label>
        <input id="data" type="file" name="data" required aria-describedby="data-hint" />
        <p class="hint" id="data-hint">
          Up to {formatBytes(visit.ctx.config.MAX_PUT_BYTES)}. A larger one needs JavaScript, or the matisse
          command.
        </p>
      </div>
      <div class="field">
        <label for="metadata">Its metadata, if that is a file of its own</label>
        <input id="metadata" type="file" name="metadata" />
      </div>
      <button type="submit" class="button primary">
        Upload
      </button>
    </form>
  </div>
)

/** upload.js shows this in place of the plain form. */
const DropZone = ({ user }: { user: string | null }): Child => (
  <>
    <div class="drop" id="drop" data-user={user} hidden>
      <h2>Drop files or folders here</h2>
      <button type="button" class="button primary">
        Choose files
      </button>
      <input type="file" multiple hidden />
      <p class="hint">
        Bring scan.tif and scan.txt together, and the second becomes the metadata of the first.
      </p>
    </div>
    <section class="card" id="transfers" hidden>
      <div class="heading">
        <h2>Files</h2>
        <p class="hint" id="tally" role="status" />
      </div>
      <ul class="entries" />
    </section>
  </>
)

export async function uploadPage(visit: Visit, caller: KnownCaller): Promise<Page> {
  const { ctx, auth } = visit
  const [user, usage] = await ctx.db.commit(findUser(auth.presentedUser), findUsage(auth.presentedUser))
  return {
    title: 'Upload',
    lead: 'Keep your copy of a file until this page says that it is stored.',
    scripts: ['upload.js'],
    body: (
      <div class="split">
        <div class="stack">
          <PlainForm visit={visit} />
          <DropZone user={userOf(caller)} />
        </div>
        <div id="quota">
          <Quota usage={usage} quota={user?.quotaBytes ?? null} />
        </div>
      </div>
    ),
  }
}
