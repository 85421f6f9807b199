import { describe, expect, it } from 'vitest'
import { browserOf } from '../../console/support.ts'
import { zipOf } from '../../formats/examples/zip-builder.ts'
import { useFacility } from '../../support/facility.ts'
import { inline, workbookOf } from '../../support/workbook.ts'

const facility = useFacility()

const send = (roster, headers = {}) => facility.admin.post('/users', roster, { headers })
const tryOut = (roster, headers = {}) => facility.admin.post('/users?dry_run', roster, { headers })
const lines = (...rows: string[]) => `${rows.join('\n')}\n`

async function census() {
  const counts = ['users', 'groups', 'memberships', 'credentials', 'audit'].map(
    (table) => `(select count(*) from ${table}) as ${table}`,
  )
  return (await facility.sql(`select ${counts.join()}`))[0]
}

describe('a roster as it is saved', () => {
  const table = (delimiter: string, header = ['id', 'name', 'email', 'groups']) =>
    lines(
      header.join(delimiter),
      ['ada', 'Ada Müller', 'ada@example.org', 'lab'].join(delimiter),
      ['007', '"Šimek, Zoë"', 'zoe@example.org', '"lab; class"'].join(delimiter),
    )
  const csv = table(',')
  const utf16 = (text: string) => Buffer.from(text, 'utf16le')
  const windows1252 = Buffer.from(csv.replace('Š', '\x8a'), 'latin1')
  const users = [
    { id: 'ada', name: 'Ada Müller', email: 'ada@example.org', groups: ['lab'] },
    { id: '007', name: 'Šimek, Zoë', email: 'zoe@example.org', groups: ['lab', 'class'] },
  ]

  it.each([
    ['UTF-8', csv],
    ['UTF-8 with a byte-order mark', `\ufeff${csv}`],
    ['UTF-16 with tabs', utf16(`\ufeff${table('\t')}`)],
    ['big-endian UTF-16', utf16(`\ufeff${csv}`).swap16()],
    ['UTF-16 without a mark', utf16(csv)],
    ['semicolons', table(';')],
    ['semicolons, announced in a first line', `sep=;\n${table(';')}`],
    ['spaces after the commas', table(', ')],
    ['Windows line ends', csv.replaceAll('\n', '\r\n')],
    ['old Mac line ends', csv.replaceAll('\n', '\r')],
    ['no last line end', csv.trimEnd()],
    ['headings in capitals', table(',', ['ID', 'NAME', 'EMAIL', 'GROUPS'])],
    ['headings in other words', table(',', ['User Name', 'Full name', 'E-Mail', 'Group'])],
    ['a title with the other delimiter', `Microscopy, spring term;;;\n;;;\n${table(';')}`],
    ['a title that is also a heading', `Users\nUser\n${table('\t')}`],
    ['empty rows', `\n\n${csv.replace('\n', '\n,,,\n\n')} , ,,\n`],
    ['a million blank lines', csv + '\n'.repeat(1_000_000)],
    ['empty columns', csv.replace(/^(.+)$/gm, ',$1,,')],
    ['a repeated header', `${csv}id,name,email,groups\n`],
    ['ids in capitals, and invisible characters', csv.replace('ada,', ' ADA\u200b\u00a0,')],
    ['JSON', users],
    ['JSON in an object', { users }],
  ])('is read from %s', async (_form, roster) => {
    expect((await tryOut(roster)).json).toMatchObject({ items: users, warnings: [] })
  })

  it.each([
    ['guessed, with a warning', 'text/csv', [expect.stringContaining('Windows-1252')]],
    ['guessed, if it is wrongly called UTF-8', 'text/csv; charset=utf-8', [expect.any(String)]],
    ['taken as declared', 'text/csv; charset=windows-1252', []],
  ])('in Windows-1252 is %s', async (_how, type, warnings) => {
    const reply = await tryOut(windows1252, { 'content-type': type })
    expect(reply.json).toMatchObject({ items: users, warnings })
  })

  const lab = (end: string) => ({ not_after: { lab: end } })
  it.each([
    ['id,First name,Surname', 'ada,Ada,Müller', { name: 'Ada Müller' }],
    ['id,Name,Given name', 'ada,Müller,Ada', { name: 'Ada Müller' }],
    ['ID,Username', '4711,ada', { id: 'ada' }],
    ['id,name', 'ada,Ada "Addy" Müller', { name: 'Ada "Addy" Müller' }],
    ['id,name', 'ada,"""Addy""\nMüller"', { name: '"Addy" Müller' }],
    ['id,name', "ada,=1+1'); --", { name: "=1+1'); --" }],
    ['id,admin,disabled', 'ada,No,FALSE', { id: 'ada' }],
    ['id,name', 'sum,Sum Lee', { id: 'sum' }],
    ['id,group,until', 'ada,lab,2099-03-26', lab('2099-03-27T00:00:00.000Z')],
    ['id,group,until', 'ada,lab,3/26/2099', lab('2099-03-27T00:00:00.000Z')],
    ['id,group,until', 'ada,lab,26.03.2099', lab('2099-03-27T00:00:00.000Z')],
    ['id,group,until', 'ada,lab,26 Mar 2099', lab('2099-03-27T00:00:00.000Z')],
    ['id,group,until', 'ada,lab,2099-03-26T17:00:00+01:00', lab('2099-03-26T16:00:00.000Z')],
    ['id;quota_bytes', 'ada;5.000.000', { quota_bytes: 5e6 }],
    ['id;quota_bytes', 'ada;12.000', { quota_bytes: 12_000 }],
    ['id;quota_bytes', 'ada;5000000.0', { quota_bytes: 5e6 }],
    ['id;quota_bytes', 'ada;1.5E+11', { quota_bytes: 1.5e11 }],
    ['id,name,group', 'ada,Ada,lab\nada,,class', { name: 'Ada', groups: ['lab', 'class'] }],
  ])('under %j reads %j as %j', async (header, row, user) => {
    expect((await tryOut(lines(header, row))).json.items).toMatchObject([user])
  })

  it.each([
    ['id,Shoe size\nada,38', 'The column "Shoe size" was not used.'],
    ['id,,name\nada,lab,Ada', 'Column 2 has no heading'],
    ['bea,Bea\nid,name\nada,Ada', 'Row 1 is above the header'],
    ['id,name\nada,Ada\nTotal,1', 'Row 3 was taken for a total'],
    ['id,until\nada,2099-03-26', 'Row 2 has an end but no group'],
    ['id,group,until\nada,lab,2001-03-26', 'Row 2 has an end that has passed'],
  ])('says what it did not use of %j', async (roster, warning) => {
    const { json } = await tryOut(roster)
    expect(json).toMatchObject({ items: [{ id: 'ada' }], warnings: [expect.stringContaining(warning)] })
  })
})

describe('a column of dates', () => {
  it.each([
    ['30/06/2099', '04/07/2099', '2099-07-05'],
    ['30.06.2099', '4.7.2099', '2099-07-05'],
    ['6/30/2099', '4/7/2099', '2099-04-08'],
    ['06-30-2099', '04-07-2099', '2099-04-08'],
  ])('that has %s reads %s in the same order', async (telling, ambiguous, end) => {
    const { json } = await tryOut(
      lines('id,group,until', `ada,lab,${ambiguous}`, `bea,lab,${telling}`, 'cy,lab,'),
    )
    expect(json.items[0].not_after).toEqual({ lab: `${end}T00:00:00.000Z` })
  })
})

describe('a workbook', () => {
  const header = ['id', 'name', 'group', 'until'].map(inline)
  const named = (cell: string) => [inline('ada'), cell]
  const until = (cell: string) => [inline('ada'), '<c/>', inline('lab'), cell]
  const end = { not_after: { lab: '2099-03-27T00:00:00.000Z' } }
  const strings = [
    '<t>Ada &amp; Bea</t>',
    '<r><t xml:space="preserve">Ada </t></r><r><t>山田</t></r><rPh><t>ヤマダ</t></rPh>',
  ]

  it.each([
    ['a shared string', named('<c t="s"><v>0</v></c>'), { name: 'Ada & Bea' }],
    ['rich text', named('<c t="s"><v>1</v></c>'), { name: 'Ada 山田' }],
    ['an escaped line end', named(inline('Ada_x000D_Müller')), { name: 'Ada Müller' }],
    ['a formula', named('<c t="str"><f>A1</f><v>Ada</v></c>'), { name: 'Ada' }],
    [
      'a row with a gap',
      [inline('ada'), inline('lab').replace('<c', '<c r="C2"')],
      { name: null, groups: ['lab'] },
    ],
    ['an id that became a number', ['<c><v>1.23456789012E+11</v></c>'], { id: '123456789012' }],
    ['an id whose zeros are in its format', ['<c s="3"><v>7</v></c>'], { id: '007' }],
    ['a date', until('<c s="1"><v>72770</v></c>'), end],
    ['a date in a format of its own', until('<c s="2"><v>72770</v></c>'), end],
    ['a date in ISO 8601', until('<c t="d"><v>2099-03-26T00:00:00</v></c>'), end],
  ])('gives %s', async (_what, row, user) => {
    const { json } = await tryOut(workbookOf([header, row], { strings }))
    expect(json).toMatchObject({ items: [user], warnings: [] })
  })

  it('may count its days from 1904', async () => {
    const workbook = workbookOf([header, until('<c s="1"><v>71308</v></c>')], { is1904: true })
    expect((await tryOut(workbook)).json.items).toMatchObject([end])
  })

  it('may have a title, and a column without a heading', async () => {
    const workbook = workbookOf([[inline('Spring term')], [], [inline('id')], named(inline('late'))])
    expect((await tryOut(workbook)).json).toMatchObject({
      items: [{ row: 4, id: 'ada' }],
      warnings: [expect.stringContaining('Column 2 has no heading')],
    })
  })

  it('is imported in the console too, or refused with the reason', async () => {
    const check = async (bytes: Buffer) => {
      const page = await browserOf(facility, facility.admin).open('/console/users/_import')
      return page.submit('Check the roster', { file: new File([bytes], 'class.xlsx') })
    }
    const workbook = workbookOf([header, [inline('xenia')]])
    expect((await check(workbook.subarray(0, -30))).text).toContain('The workbook is damaged')
    await (await check(workbook)).submit('Import 1 user')
    expect((await facility.admin.get('/users/xenia')).status).toBe(200)
  })

  it('is refused for an id that has lost digits', async () => {
    const { json } = await tryOut(workbookOf([header, ['<c><v>1234567890123450000</v></c>']]))
    expect(json.errors).toMatchObject([{ row: 2, column: 'id' }])
  })
})

describe('a mistake', () => {
  it.each([
    ['Title\n\nLogin,Name\nada,Ada\n\nb e a,Bea', 6, 'Login', '"b e a": An id has'],
    ['id,name\nada,"Ada\nMüller"\n,Bea', 3, 'id', 'is required'],
    ['id\nada\n1.23457E+11', 3, 'id', '"1.23457E+11"'],
    ['id;E-Mail\nada;\nbea;#N/A', 3, 'E-Mail', 'must be an address'],
    ['id,Groups\nada,lab\nbea,Class A', 3, 'Groups', 'between groups'],
    ['id,group,Until\nada\nbea,lab,02/03/2099', 3, 'Until', '2099-03-02 or 2099-02-03'],
    [
      'id,group,Until\nada,lab,13/03/2099\nbea,lab,02/03/2099\ncy,lab,03/13/2099',
      3,
      'Until',
      'order of day and month',
    ],
    ['id,group,Until\nada\nbea,lab,2099-02-30', 3, 'Until', 'must be a day'],
    ['id,group,Until\nada\nbea,lab,2099-03-26T17:00', 3, 'Until', 'with its zone'],
    ['id,quota_bytes\nada\nbea,5 GB', 3, 'quota_bytes', 'whole number of bytes'],
    ['id,Admin\nada,no\nbea,yes', 3, 'Admin', 'must be left out'],
    ['id,name\nada,Ada\nbea,Müller, Bea', 3, undefined, 'more cells than the header'],
    ['id,name\nada,Ada\nADA,Adam', 3, 'id', 'in row 2 too, with another name'],
    ['id,group,until\nada,lab,2099-03-26\nada,lab,', 3, 'id', 'another end for lab'],
    ['[{"id": "ada"}, {"id": "bea", "nmae": "Bea"}]', 2, 'nmae', 'not a known field'],
  ])('in %j is put in row %i, column %s, and nobody is imported', async (roster, row, column, detail) => {
    const before = await census()
    const reply = await send(roster)
    expect(reply.status).toBe(422)
    expect(reply.json.errors.map((error) => [error.row, error.column])).toEqual([[row, column]])
    expect(reply.json.detail).toContain(`Row ${row}`)
    expect(reply.json.detail).toContain(detail)
    expect(await census()).toEqual(before)
  })

  it.each([
    ['an empty file', '', 422, 'No row names the columns'],
    ['a header alone', 'id,name\n', 422, 'has no users'],
    ['a file without ids', 'name,email\nAda,ada@example.org', 422, 'headed "id"'],
    ['a workbook that is cut short', workbookOf([[inline('id')]]).subarray(0, -30), 400, 'damaged'],
    ['a workbook with broken XML', workbookOf([['<c><v>1</c>']]), 400, 'damaged'],
    ['a workbook without its strings', workbookOf([['<c t="s"><v>7</v></c>']]), 400, 'damaged'],
    ['a workbook that unpacks to too much', workbookOf([['<c/>'.repeat(2_200_000)]]), 400, 'too large'],
    [
      'a workbook of far-flung cells',
      workbookOf(Array(100).fill(['<c r="XFD1"><v>1</v></c>'])),
      400,
      'too large',
    ],
    ['an old workbook', Buffer.from('d0cf11e0a1b11ae10000', 'hex'), 400, 'old .xls workbook'],
    ['another zip archive', zipOf({ 'roster.csv': 'id\nada' }), 400, 'no .xlsx workbook'],
    ['a picture', 'GIF89a\x01\x00', 400, 'neither text nor'],
    ['an open quote', 'id,name\nada,Ada\nbea,"Bea\ncy,Cy', 400, 'Row 3 has a quotation mark'],
    ['an open quote before another', 'id,name\nada,"Ada\nbea,"Bea"', 400, 'Row 2 has a quotation mark'],
    ['broken JSON', '[{"id": "ada"},]', 400, 'not valid JSON'],
    ['too many columns', `id${','.repeat(16_384)}\nada`, 400, 'over 16384 columns'],
    ['too many uneven rows', `id,name${'\n'.repeat(20_002)}ada,Ada`, 400, 'Over 20000 rows'],
    ['too many rows', `id\n${'ada\n'.repeat(5001)}`, 422, 'at most 5000 rows'],
    ['many mistakes', `id\n${'a b\n'.repeat(150)}`, 422, '150 mistakes; errors lists 100'],
  ])('such as %s is named', async (_what, roster, status, detail) => {
    expect((await send(roster)).json).toMatchObject({ status, detail: expect.stringContaining(detail) })
  })

  it('never shows a password that the file should not have had', async () => {
    const reply = await send('id,Password\nada,correct horse')
    expect(reply.json.errors).toMatchObject([{ row: 2, column: 'Password' }])
    expect(reply.text).not.toContain('horse')
  })

  it('that only the database knows of stops the other rows too', async () => {
    await facility.admin.put('/users/gone', {})
    await facility.admin.delete('/users/gone')
    const before = await census()
    for (const post of [tryOut, send]) {
      expect((await post('id,group\nada,lab\ngone,lab')).json.errors).toMatchObject([
        { row: 3, column: 'id' },
      ])
    }
    expect(await census()).toEqual(before)
  })
})

describe('an import', () => {
  it('as a dry run tells what would happen, and changes nothing', async () => {
    const before = await census()
    const reply = await tryOut('id,group\nada,lab\nadmin,lab')
    expect(reply.status).toBe(200)
    expect(reply.json).toMatchObject({
      dry_run: true,
      new_groups: ['lab'],
      items: [
        { row: 2, new: true, invitation: null },
        { row: 3, new: false, invitation: null },
      ],
    })
    expect(await census()).toEqual(before)
  })

  it('leaves a user who exists as they are, and does not lift the end of their membership', async () => {
    await send('id,name,group,until\nold,Old Name,term,2099-03-26')
    const reply = await send('id,name,groups\nold,New Name,term|club')
    expect(reply.status).toBe(200)
    expect(reply.json.items).toMatchObject([{ new: false, invitation: null }])
    expect(reply.json.warnings).toEqual([expect.stringContaining('keep their name')])
    expect((await facility.admin.get('/users/old')).json.name).toBe('Old Name')
    expect((await facility.admin.get('/users/old/groups')).json.items).toMatchObject([
      { group: 'club', not_after: null },
      { group: 'term', not_after: '2099-03-27T00:00:00.000Z' },
    ])
  })

  it('sent twice at once invites each user once', async () => {
    const replies = await Promise.all([1, 2].map(() => send('id,group\ntwin,twins')))
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 201])
  })

  const students = Array.from(
    { length: 2000 },
    (_, n) => `s${n},Student ${n},s${n}@example.org,year|c${n % 40}`,
  )
  const year = lines('id,name,email,groups', ...students)

  it('that fails at its last write leaves nothing behind', async () => {
    const before = await census()
    await facility.sql(`create trigger full_disk before insert on audit
      when new.action = 'membership.set' and new.user_id = 's1999' begin select raise(fail, 'full'); end`)
    const reply = await send(year)
    await facility.sql('drop trigger full_disk')
    expect(reply.status).toBeGreaterThanOrEqual(500)
    expect(await census()).toEqual(before)
  })

  it('takes 2,000 users with their groups at once, each with an invitation that works', async () => {
    const before = await census()
    const reply = await send(year)
    expect(reply.status).toBe(201)
    expect(reply.trips).toBeLessThanOrEqual(3)
    expect(reply.headers.get('cache-control')).toContain('no-store')
    const links = reply.json.items.map(({ invitation }) => invitation.url)
    expect(new Set(links).size).toBe(2000)
    expect(await census()).toEqual({
      users: before.users + 2000,
      groups: before.groups + 41,
      memberships: before.memberships + 4000,
      credentials: before.credentials + 2000,
      audit: before.audit + 2000 + 41 + 4000,
    })

    await facility.service('sem')
    await facility.admin.put('/services/sem/grants/groups/c39')
    const password = 'chosen by the student'
    expect((await facility.anonymous.post(links[1999], { password })).status).toBe(204)
    expect((await facility.basic('s1999', password).post('/services/sem/tickets')).status).toBe(201)
  })
})
