export const settings = { clockOffset: 0, kv: 'working' }

const realNow = Date.now
Date.now = () => realNow() + settings.clockOffset
