import { Inter } from "next/font/google";
import localFont from "next/font/local";
import type { ReactNode } from "react";

const inter = Inter({ subsets: ["latin"], variable: "--font-inter" });
const brand = localFont({ src: "./brand.woff2" });

export const bodyClass = () => `${inter.variable} ${brand.className}`;

export default function Layout({ children }: { children: ReactNode }) {
  return <body className={bodyClass()}>{children}</body>;
}
