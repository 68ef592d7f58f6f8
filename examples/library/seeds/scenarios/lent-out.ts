export const lentOut = { loans: [{ title: 'Dracula', member: 'member-2' }] };
