import { type Command, InvalidArgumentError } from 'commander'
import { parseOrigin } from '../client/connect.ts'
import type { DeployOptions } from '../deploy/deploy.ts'

export function registerDeploy(program: Command): void {
  program
    .command('deploy')
    .description('put a facility on Cloudflare, or bring it up to date')
    .option(
      '--name <name>',
      'of the Worker, its database and its bucket (default: as in wrangler.toml)',
      name,
    )
    .option(
      '--domain <host>',
      'a host name in one of your Cloudflare zones',
      (text) => new URL(parseOrigin(text)).host,
    )
    .option('--dry-run', 'build, and show the plan, without an account')
    .action(async (options: DeployOptions) =>
      (await import('../deploy/deploy.ts')).deploy(options, process.env),
    )
}

/** The rule for a bucket's name, which is the strictest of the three. */
function name(text: string): string {
  if (/^[a-z0-9][a-z0-9-]{1,61}[a-z0-9]$/.test(text)) return text
  throw new InvalidArgumentError('Give 3 to 63 lower-case letters, digits and inner hyphens.')
}
