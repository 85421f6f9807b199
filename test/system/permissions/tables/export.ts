import { allBut, anyone, foreignServiceKey, serviceKey } from '../callers.ts'
import type { Table } from '../row.ts'
import { made } from '../world.ts'
import { readers } from './items.ts'

const privateItem = ({ item }) => item.id

export const table: Table = {
  'GET /export': {
    allow: [allBut("owner's write key", "owner's tickets key", serviceKey, foreignServiceKey), 'anonymous'],
    show: { text: privateItem, to: [readers] },
  },
  'GET /data/{id}/dataset': {
    allow: anyone,
    async send({ admin, item }) {
      await made(admin.put(`${item.url}/sharing`, { public_from: '2020-01-01T00:00:00Z' }))
      return { path: { id: item.id } }
    },
  },
  'GET /sitemap.xml': { allow: anyone, show: { text: privateItem, to: [] } },
  'GET /robots.txt': { allow: anyone },
}
