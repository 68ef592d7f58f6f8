export const products = [
  { id: 1, name: 'Trowel', stock: 5 },
  { id: 2, name: 'Dibber', stock: 1 },
];
