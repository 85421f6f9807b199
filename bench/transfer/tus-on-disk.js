// Runs the reference tus server for Node, which stores uploads in the folder given as the first argument. The
// script sends its port number to the parent process.

import { FileStore } from '@tus/file-store'
import { Server } from '@tus/server'

const datastore = new FileStore({ directory: process.argv[2] })
const server = new Server({ path: '/uploads', datastore }).listen(0, '127.0.0.1', () =>
  process.send(server.address().port),
)
process.on('disconnect', () => process.exit())
