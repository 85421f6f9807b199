import { type Problem, tooLarge } from '../../problem.ts'

export const fileTooLarge = (limitBytes: number): Problem =>
  tooLarge('The file', limitBytes, 'Send it to /uploads with a tus client, which can also resume.')
