export default function label(title: string): string;
