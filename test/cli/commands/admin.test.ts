import { describe, expect, it } from 'vitest'
import { useFacility } from '../../support/facility.ts'
import { matisseAs } from '../support.ts'

const facility = useFacility()
const admin = () => matisseAs(facility, facility.admin)
const words = (line) => line.split(' ')
const read = async (path) => (await facility.admin.get(path)).json

describe('the commands of an admin', () => {
  it('make a user with an invitation, change it, and never reset it by adding it again', async () => {
    const { json } = await admin().ok(
      words('users add ada --name Ada --email ada@example.org --quota 1.5GB --json'),
    )
    expect(json).toMatchObject({ id: 'ada', admin: false, quota_bytes: 1_500_000_000 })
    expect((await facility.anonymous.get(json.invitation.url)).json.user).toBe('ada')

    expect(await admin().run(words('users add ada'))).toMatchObject({
      code: 5,
      stderr: expect.stringContaining('exists'),
    })
    await admin().ok([...words('users set ada --disabled --no-quota --email'), ''])
    expect(await read('/users/ada')).toMatchObject({
      name: 'Ada',
      email: null,
      disabled: true,
      quota_bytes: null,
    })
  })

  it('reset a password, which its user can then change', async () => {
    await facility.admin.put('/users/emmy', {})
    await admin().ok(words('users password emmy --password-stdin'), { input: 'given by the admin\n' })
    const session = await facility.basic('emmy', 'given by the admin').post('/sessions')
    await matisseAs(facility, session.json).ok(words('users password --password-stdin'), {
      input: 'given by the admin\nchosen by the user\n',
    })
    expect((await facility.basic('emmy', 'chosen by the user').get('/users/me')).status).toBe(200)
  })

  it('import a roster, or name each of its mistakes', async () => {
    const refused = await admin().run(words('users import -'), {
      input: 'id,email\na b,a@example.org\nc,nowhere\n',
    })
    expect(refused).toMatchObject({
      code: 5,
      stderr: expect.stringMatching(/^Row 2.*\nRow 3.*\nmatisse: Nobody/),
    })

    const input = 'Username;Groups\ngrace;course\n'
    await admin().ok(words('users import - --dry-run'), { input })
    const imported = await admin().ok(words('users import -'), { input })
    expect(imported.stdout).toMatch(/^grace +- +course +yes +http:\S+\/invitations\/\S+$/m)
  })

  it('lead from a new service, through a group and a grant, to a ticket that its key accepts', async () => {
    const lise = await facility.user('lise')
    await admin().ok(words('services add sem-1 --application scope/2.1 --host sem.example.org --port 7000'))
    await admin().ok(words('groups add trained'))
    const joined = await admin().run(words('groups add-member trained nobody lise'))
    expect(joined).toMatchObject({ code: 4, stderr: expect.stringMatching(/^matisse: nobody: .*\n$/) })

    await admin().ok(words('grants add sem-1 --group trained --until 2099-06-30'), {
      env: { TZ: 'Asia/Tokyo' },
    })
    expect((await read('/services/sem-1/grants')).items).toMatchObject([
      { group: 'trained', not_after: '2099-06-30T15:00:00.000Z' },
    ])

    const key = facility.bearer((await admin().ok(words('keys add --service sem-1'))).stdout.trim())
    const ticket = await matisseAs(facility, lise).ok(words('ticket sem-1 --ttl 15m'))
    const claims = (await key.post('/oauth/introspect', new URLSearchParams({ token: ticket.stdout.trim() })))
      .json
    expect(claims).toMatchObject({ active: true, sub: 'lise', exp: claims.iat + 900 })

    await admin().ok(words('grants rm sem-1 --group trained'))
    expect(await admin().run(words('grants check sem-1 lise --json'))).toMatchObject({
      code: 3,
      json: { allowed: false },
    })
  })

  it('change one field of a service, and list it for anyone', async () => {
    await facility.service('xrd', { application: 'powder', open: true, title: 'Diffractometer' })
    await admin().ok(words('services set xrd --port 7001'))

    expect(await read('/services/xrd')).toMatchObject({ open: true, port: 7001 })
    expect((await matisseAs(facility).ok(words('services --application powder'))).stdout).toBe(
      'ID   APPLICATION  ADDRESS                 STATUS   TITLE\n' +
        'xrd  powder       scope.example.org:7001  unknown  Diffractometer\n',
    )
  })

  it('make a key with scopes, and revoke it', async () => {
    const { json } = await admin().ok(words('keys add --scopes read --until 30d --json'))
    expect(json.scopes).toEqual(['read'])
    expect((await matisseAs(facility, json).run(['users'])).code).toBe(3)

    await admin().ok(['keys', 'rm', json.id])
    expect((await facility.bearer(json.token).get('/users/me')).status).toBe(401)
  })
})
